"""What `train --full` learns: function tags, empty elements and indices."""
