# The tests add each instance's login.
pool:
  xa: {enabled: true, node-name: shop-1, log-dir: data/xa}
  primary: orders
  instances:
    orders: {url: "${orders-url}"}
    ledger: {url: "${ledger-url}"}
    audit: {url: "${audit-url}", xa: {enabled: false}}
