"""A whole book of business for a review: every segment with all its measures, from any kind of source."""
