"""Proves a family's costs for all large n, by running its policies once with n as a symbol.

Read it in this order: record, polynomials, numbers, trains, periods, machines, phases and costs.
The guess of a period or of a count needs no trust: only the comparisons that confirm it do.
With coefficients, roots and ranges, the same run covers a range of theta, gamma or omega.
"""
