"""What the accuracy benchmarks share: graphs, tasks, peers and the plot."""
