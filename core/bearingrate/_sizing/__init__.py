"""The life of a bearing or a shaft, and the choice of bearings: `life` and `select`.

`cli.py` turns a command into a call of a public function in `api/`. That function reads the user's
files with `readers/`, and runs `calculation/`. `views/` shows the result.
"""
