"""Small instances that ship with the package."""
