title: A synthetic disability income portfolio
synthetic: true
valuation_date: 2021-12-31
observation: [1998-01-01, 2021-12-31]
tracking:
  years: [1999, 2016]
simulation:
  years: [2017, 2021]
hedge:
  claim_years: 3
mppi:
  basis: verbond
  correct_with_spells: true
