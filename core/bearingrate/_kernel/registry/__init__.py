"""Load plugins, and hold the rules that they give to one run.

There is no global registry: each command or call of the API builds its own. Read in this order:

1. `hooks`     the functions that a plugin can implement
2. `loading`   calls those hooks, one plugin at a time, and builds a `Registry`
3. `registry`  the result: the rating methods by id, and where each came from
4. `rulebook`  the rules of the other kinds, which are loaded only when they are needed
5. `answers`   checks what a hook returns
6. `failures`  describes a plugin's error without showing confidential code

A *hook* is a function of a plugin that the core calls, and its *answer* is what it returns. A
*method* is a rule that gives a rating. A *problem* is the text that reports a plugin's error.
"""
