"""Temporary."""

from ..proof.hints import off_by as off_by
from ..proof.hints import power_text as power_text
from ..proof.search import SEED as SEED
