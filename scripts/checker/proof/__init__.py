"""Proves a family's costs for all large n, by running its policies once with n as a symbol.

Read it in this order: polynomials, numbers, trains, periods, machines, phases and costs. The
guess of a period or of a count needs no trust: only the comparisons that confirm it do.
"""
