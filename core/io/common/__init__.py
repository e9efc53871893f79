"""What several formats share: text, JSON, XML, checked values, marked meshes and safe writing."""
