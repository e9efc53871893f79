"""The sidebar tab "Fold" and the viewport overlay."""
