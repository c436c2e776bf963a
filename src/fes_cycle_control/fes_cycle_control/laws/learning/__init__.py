"""The learning law. docs/developer/laws.md explains it.

A replay must give the same bits on another computer, so nothing here uses BLAS or a
transcendental function, except in tables that are then rounded.
"""
