"""From ratios to an ultimate: the chain ladder, selected patterns, tails and priors."""
