rules:
- {id: «first→renamed», pattern: kettle, enabled: true}
- {id: colour, pattern: urn, colour: «red→blue»}
- {id: spared, address: 10.0.0.1, action: allow}
