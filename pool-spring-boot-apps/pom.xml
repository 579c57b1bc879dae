<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.pulsepool</groupId>
    <artifactId>pool-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>pool-spring-boot-apps</artifactId>
  <packaging>pom</packaging>
  <name>Pulse Pool Spring Boot Applications</name>
  <description>Builds and runs independent applications against the installed starter, on both Boot versions.</description>

  <properties>
    <maven.install.skip>true</maven.install.skip>
    <maven.deploy.skip>true</maven.deploy.skip>
    <skipTests>false</skipTests>
    <testkit.required>false</testkit.required>
  </properties>

  <!-- What gets installed for the applications. -->
  <dependencies>
    <dependency>
      <groupId>dev.pulsepool</groupId>
      <artifactId>pool-spring-boot-starter</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.pulsepool</groupId>
      <artifactId>pool-spring-boot-starter-xa</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.pulsepool</groupId>
      <artifactId>pool-testkit</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-invoker-plugin</artifactId>
        <version>3.9.1</version>
        <configuration>
          <!-- The user's own repository is only read; see src/it/settings.xml. -->
          <localRepositoryPath>${project.build.directory}/repository</localRepositoryPath>
          <settingsFile>src/it/settings.xml</settingsFile>
          <mergeUserSettings>true</mergeUserSettings>
          <cloneProjectsTo>${project.build.directory}/it</cloneProjectsTo>
          <streamLogsOnFailures>true</streamLogsOnFailures>
          <parallelThreads>2</parallelThreads>
          <timeoutInSeconds>600</timeoutInSeconds>
          <properties>
            <testkit.required>${testkit.required}</testkit.required>
            <!-- Or two builds that need one file would download into the same partial one. -->
            <aether.connector.resumeDownloads>false</aether.connector.resumeDownloads>
          </properties>
          <skipInstallation>${skipTests}</skipInstallation>
          <skipInvocation>${skipTests}</skipInvocation>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>install</goal>
              <goal>run</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <configuration>
          <java>
            <includes>
              <include>src/*/*/src/*/java/**/*.java</include>
            </includes>
          </java>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-checkstyle-plugin</artifactId>
        <configuration>
          <sourceDirectories combine.self="override">
            <sourceDirectory>src/it</sourceDirectory>
            <sourceDirectory>src/release</sourceDirectory>
          </sourceDirectories>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
