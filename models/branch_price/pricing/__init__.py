"""The search for columns: labelling, and listing."""
