format_version: 1
title: A study in format 1
synthetic: true
regression:
  inceptions: {response: log, terms: [unemployment]}
