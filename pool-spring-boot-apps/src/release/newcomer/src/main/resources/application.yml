server.address: 127.0.0.1

management.endpoint.health.show-details: always
