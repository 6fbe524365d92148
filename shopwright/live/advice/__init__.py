"""What should I change? Candidates from what late orders wait for, each replanned and ranked."""
