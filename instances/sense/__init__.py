"""Judging a finished instance: is this the problem that its owner meant?"""
