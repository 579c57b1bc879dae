<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.pulsepool</groupId>
    <artifactId>pool-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>pool-benchmarks</artifactId>
  <name>Pulse Pool Benchmarks</name>
  <description>This pool and its peers, side by side.</description>

  <properties>
    <maven.deploy.skip>true</maven.deploy.skip>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.pulsepool</groupId>
      <artifactId>pool-core</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.pulsepool</groupId>
      <artifactId>pool-testkit</artifactId>
    </dependency>
  </dependencies>
</project>
