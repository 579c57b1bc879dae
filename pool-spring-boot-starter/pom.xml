<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.pulsepool</groupId>
    <artifactId>pool-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>pool-spring-boot-starter</artifactId>
  <name>Pulse Pool Spring Boot Starter</name>
  <description>The one dependency that a Spring Boot application adds.</description>

  <dependencies>
    <dependency>
      <groupId>dev.pulsepool</groupId>
      <artifactId>pool-spring-boot-autoconfigure</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.pulsepool</groupId>
      <artifactId>pool-sql-parser</artifactId>
    </dependency>
    <!-- An application's own Boot version replaces these. -->
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-jdbc</artifactId>
      <version>${spring-boot.version}</version>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-actuator</artifactId>
      <version>${spring-boot.version}</version>
    </dependency>
  </dependencies>

  <profiles>
    <profile>
      <id>release</id>
      <build>
        <plugins>
          <!-- The Javadoc tool makes nothing for a module without public types. -->
          <plugin>
            <artifactId>maven-javadoc-plugin</artifactId>
            <configuration>
              <skip>true</skip>
            </configuration>
          </plugin>
          <plugin>
            <artifactId>maven-jar-plugin</artifactId>
            <executions>
              <execution>
                <id>javadoc</id>
                <goals>
                  <goal>jar</goal>
                </goals>
                <configuration>
                  <classifier>javadoc</classifier>
                  <classesDirectory>src/main/javadoc</classesDirectory>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
