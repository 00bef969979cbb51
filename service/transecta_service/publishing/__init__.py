"""Publishing: what readers are told of a result, and how much of it they may see."""
