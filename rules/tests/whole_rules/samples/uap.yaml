user_agent_parsers:
- regex: '(Kettle)/(\d+)'
  family_replacement: Pot
