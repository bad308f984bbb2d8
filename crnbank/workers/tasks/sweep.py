"""Where a sweep has work to do."""

from crnbank.synthesis.sweep.engine import busy_spans

__all__ = ["busy_spans"]
