"""The outside services: where they are, how they are asked, and what each gives."""
