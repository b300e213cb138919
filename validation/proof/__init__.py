"""The checker of proofs. Start at `checker.py`; docs/proofs.md has each rule and its reason."""
