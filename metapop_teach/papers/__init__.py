"""The five papers: a module for each, with its parameters, its models and its claims."""

from metapop_teach.papers._report import Finding, Report, replicate

__all__ = ["Finding", "Report", "replicate"]
