"""The default test, in the steps of docs/method.md."""
