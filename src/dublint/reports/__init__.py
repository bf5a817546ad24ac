"""Render findings for people and for programs."""
