rules:
- {id: np.key.1, name: Key, pattern: 'key=(\d+)(?# the digits )'}
