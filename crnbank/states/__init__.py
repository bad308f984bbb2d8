"""What holds at any rates: state graphs, reachability, always right, witnesses."""
