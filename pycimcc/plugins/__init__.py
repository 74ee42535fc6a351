"""`mcc_test` inside other libraries. Import the module named after your host.

- `pycimcc.plugins.causal_learn`
- `pycimcc.plugins.dowhy`
- `pycimcc.plugins.pgmpy`
- `pycimcc.plugins.sklearn`
- `pycimcc.plugins.tigramite`
"""
