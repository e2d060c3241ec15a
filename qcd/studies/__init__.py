"""Experiments behind the book's chapters. Not part of the public interface."""
