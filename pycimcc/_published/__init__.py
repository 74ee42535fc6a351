"""The tests of Huang (2010) and of Su and White (2008), with their tuning and bootstrap."""
