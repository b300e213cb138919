"""`python -m vrpb`."""

from vrpb.cli import main

if __name__ == "__main__":
    main()
