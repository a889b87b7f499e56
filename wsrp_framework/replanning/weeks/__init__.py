"""A week is replanned as its days are, and then joined under the rules that span them."""
