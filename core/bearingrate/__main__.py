from bearingrate._cli.main import run

run()
