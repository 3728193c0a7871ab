title: A synthetic disability income portfolio
synthetic: true
observation: [1998-01-01, 2021-12-31]
tracking:
  years: [1999, 2016]
simulation:
  years: [2017, 2021]
