"""The checker behind check_certificate.py. It uses only the standard library.

Read it in this order: model, scope, certificate, server, the policies (polling, visits, jobs,
phases), family, claims, pieces and folder. The package `proof` finds a family's costs for all n.
"""
