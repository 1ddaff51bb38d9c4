"""What users ask of trees: statistics, likely errors, measures of complexity and dependencies."""
