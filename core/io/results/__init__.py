"""A motion's numbers, in the forms that engineers' tools read."""
