"""What only maintainers run: recording figures/, and refreshing what is written from that record."""
