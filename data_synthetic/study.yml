title: A synthetic disability income portfolio
synthetic: true
tracking:
  years: [1999, 2016]
simulation:
  years: [2017, 2021]
