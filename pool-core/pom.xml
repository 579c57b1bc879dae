<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.pulsepool</groupId>
    <artifactId>pool-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>pool-core</artifactId>
  <name>Pulse Pool Core</name>
  <description>The connection pool. Needs only JDBC and SLF4J.</description>

  <properties>
    <api.package>dev.pulsepool</api.package>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
    </dependency>
    <dependency>
      <groupId>org.jspecify</groupId>
      <artifactId>jspecify</artifactId>
      <scope>provided</scope>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>com.mysql</groupId>
      <artifactId>mysql-connector-j</artifactId>
      <scope>provided</scope>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>com.github.jsqlparser</groupId>
      <artifactId>jsqlparser</artifactId>
      <version>${jsqlparser.version}</version>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>dev.pulsepool</groupId>
      <artifactId>pool-testkit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.assertj</groupId>
      <artifactId>assertj-core</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>ch.qos.logback</groupId>
      <artifactId>logback-classic</artifactId>
      <version>${logback.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.lincheck</groupId>
      <artifactId>lincheck</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.zaxxer</groupId>
      <artifactId>HikariCP</artifactId>
      <version>${hikaricp.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.h2database</groupId>
      <artifactId>h2</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>p6spy</groupId>
      <artifactId>p6spy</artifactId>
      <version>${p6spy.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.mariadb.jdbc</groupId>
      <artifactId>mariadb-java-client</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.postgresql</groupId>
      <artifactId>postgresql</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <!-- Tests run on the class path, so they are compiled there too. -->
              <useModulePath>false</useModulePath>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- Compiles and runs the generators of src/build/java, unless their input is older than their last run. -->
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <executions>
          <execution>
            <id>generate</id>
            <phase>generate-sources</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target xmlns:unless="ant:unless">
                <property name="work" location="${project.build.directory}/generator"/>
                <property name="output" location="${project.build.directory}/generated-sources/pool"/>
                <uptodate property="current" targetfile="${work}/finished">
                  <srcfiles dir="${project.basedir}" includes="pom.xml,src/build/**/*.java,src/main/java/dev/pulsepool/settings/*.java"/>
                </uptodate>
                <condition property="skip">
                  <and>
                    <isset property="current"/>
                    <available file="${output}" type="dir"/>
                  </and>
                </condition>
                <sequential unless:set="skip">
                  <delete dir="${work}"/>
                  <mkdir dir="${work}/classes"/>
                  <!-- A copy, because javac would find module-info.java in src/main/java and compile the module. -->
                  <copy todir="${work}/settings">
                    <fileset dir="${project.basedir}/src/main/java" includes="dev/pulsepool/settings/*.java"/>
                  </copy>
                  <javac srcdir="${project.basedir}/src/build/java" sourcepath="${work}/settings"
                         destdir="${work}/classes" classpath="${org.jspecify:jspecify:jar}"
                         release="${maven.compiler.release}" encoding="UTF-8" debug="true" includeantruntime="false">
                    <compilerarg value="-proc:none"/>
                  </javac>
                  <java classname="dev.pulsepool.generator.SettingsGenerator" classpath="${work}/classes"
                        fork="true" failonerror="true">
                    <arg file="${output}"/>
                  </java>
                  <java classname="dev.pulsepool.generator.DelegationGenerator" classpath="${work}/classes"
                        fork="true" failonerror="true">
                    <arg file="${output}"/>
                  </java>
                  <touch file="${work}/finished"/>
                </sequential>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>build-helper-maven-plugin</artifactId>
        <executions>
          <execution>
            <id>add-generated-sources</id>
            <goals>
              <goal>add-source</goal>
            </goals>
            <configuration>
              <sources>
                <source>${project.build.directory}/generated-sources/pool</source>
              </sources>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- The session and handle suites, long tests included, on the other servers and drivers. -->
    <profile>
      <id>long</id>
      <properties>
        <old-connector-j.version>8.0.33</old-connector-j.version>
        <tests.sessions>dev/pulsepool/sessions/**/*Test.java,dev/pulsepool/jdbc/**/*Test.java</tests.sessions>
      </properties>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>mysql-9</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>mysql-9</reportNameSuffix>
                  <groups>${tests.all}</groups>
                  <includes>${tests.sessions}</includes>
                  <systemPropertyVariables>
                    <testkit.flavors>MYSQL</testkit.flavors>
                    <testkit.mysql.version>9.6.0</testkit.mysql.version>
                  </systemPropertyVariables>
                </configuration>
              </execution>
              <execution>
                <id>postgres-18</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>postgres-18</reportNameSuffix>
                  <groups>${tests.all}</groups>
                  <includes>${tests.sessions}</includes>
                  <systemPropertyVariables>
                    <testkit.flavors>POSTGRESQL</testkit.flavors>
                    <testkit.postgres.version>18</testkit.postgres.version>
                  </systemPropertyVariables>
                </configuration>
              </execution>
              <execution>
                <id>connector-j-8</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>connector-j-8</reportNameSuffix>
                  <groups>${tests.all}</groups>
                  <includes>${tests.sessions}</includes>
                  <classpathDependencyExcludes>
                    <exclude>com.mysql:mysql-connector-j</exclude>
                  </classpathDependencyExcludes>
                  <additionalClasspathDependencies>
                    <dependency>
                      <groupId>com.mysql</groupId>
                      <artifactId>mysql-connector-j</artifactId>
                      <version>${old-connector-j.version}</version>
                    </dependency>
                  </additionalClasspathDependencies>
                  <systemPropertyVariables>
                    <testkit.flavors>MYSQL</testkit.flavors>
                    <expected.connector-j.version>${old-connector-j.version}</expected.connector-j.version>
                  </systemPropertyVariables>
                </configuration>
              </execution>
              <execution>
                <id>pgbouncer</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>pgbouncer</reportNameSuffix>
                  <groups>${tests.all}</groups>
                  <includes>${tests.sessions}</includes>
                  <systemPropertyVariables>
                    <testkit.flavors>PGBOUNCER</testkit.flavors>
                  </systemPropertyVariables>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
