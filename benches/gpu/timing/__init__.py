"""The programs that time Python libraries. Each runs in a process of its own and prints JSON."""
