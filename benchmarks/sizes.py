"""A benchmark's size: taking it as an argument, and saying what it can resolve."""

import argparse
import math

_DOUBT, _NORMAL_QUANTILE = 0.05, 1.96


def count(text):
    if not (text.isascii() and text.isdigit() and int(text)):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number from 1 up")
    return int(text)


def given_size(description, name, default, kind=count):
    """For a script whose only argument is its size."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(name, type=kind, nargs="?", default=default, help=f"({default})")
    return getattr(parser.parse_args(), name)


def resolution(drawn, what="riders"):
    """By the exact binomial bound for no case, and Wilson's interval for a share of a half."""
    unseen = 1 - _DOUBT ** (1 / drawn)
    points = 50 * _NORMAL_QUANTILE / math.sqrt(drawn + _NORMAL_QUANTILE**2)
    return (
        f"With {drawn} {what} and 95 % confidence, what none shows has a rate under "
        f"{100 * unseen:.2g} %, and a share is known to {points:.0f} points either way."
    )
