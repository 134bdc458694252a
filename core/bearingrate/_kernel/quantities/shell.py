"""Quote a user's text inside a command that a message suggests, so that no shell acts on it."""

import re

_NEEDS_NO_QUOTES = re.compile(r"[\w./][\w=:./+-]*")
# Double quotes are the only ones that bash, PowerShell and cmd share. Inside them, one of these
# shells still acts on each of the following. PowerShell takes curly quotes for straight ones.
_ACTIVE_IN_QUOTES = re.compile(r'["“”„$`!%]|\\\\|\\$')


def is_safe_to_paste(text: str) -> bool:
    """Whether bash, PowerShell and cmd all pass `text` on unchanged from inside double quotes."""
    return text.isprintable() and not _ACTIVE_IN_QUOTES.search(text)


def shell_word(text: str, placeholder: str) -> str:
    """Return `text` as one word of a command, or the `placeholder` if no quoting is safe."""
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    return f'"{text}"' if is_safe_to_paste(text) else placeholder
