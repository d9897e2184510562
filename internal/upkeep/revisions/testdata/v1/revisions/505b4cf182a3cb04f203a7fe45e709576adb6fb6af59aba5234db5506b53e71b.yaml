version: 1
vessel: {id: made-up, name: Made-up vessel, revision: B}
