"""Readers and writers of users' files. Legacy integer codes become named options here."""
