"""Small pieces that the resources share."""
