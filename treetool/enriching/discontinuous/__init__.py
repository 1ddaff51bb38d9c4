"""What `train --discontinuous` learns: crossing branches and edge labels."""
