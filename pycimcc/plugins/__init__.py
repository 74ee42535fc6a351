"""`mcc_test` inside causal discovery libraries. Import the module named after your host.

- `pycimcc.plugins.causal_learn`
- `pycimcc.plugins.pgmpy`
- `pycimcc.plugins.tigramite`
"""
