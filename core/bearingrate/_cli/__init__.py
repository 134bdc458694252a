"""The command line: arguments in, one public function called, a view out."""
