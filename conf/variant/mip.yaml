# @package _global_
# The exact model, solved by HiGHS.
defaults:
  - override /solver: mip
variant: mip
