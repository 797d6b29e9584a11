<?xml version="1.0" encoding="UTF-8"?>
<!-- Only names the libraries. The script `run` compiles. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>agoracle</groupId>
  <artifactId>kiama-adapter</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.bitbucket.inkytonik.kiama</groupId>
      <artifactId>kiama_2.13</artifactId>
      <version>2.5.1</version>
    </dependency>
    <dependency>
      <groupId>org.scala-lang</groupId>
      <artifactId>scala-compiler</artifactId>
      <version>2.13.18</version>
    </dependency>
    <dependency>
      <groupId>org.scala-lang</groupId>
      <artifactId>scala-library</artifactId>
      <version>2.13.18</version>
    </dependency>
    <dependency>
      <groupId>com.google.code.gson</groupId>
      <artifactId>gson</artifactId>
      <version>2.11.0</version>
    </dependency>
  </dependencies>
</project>
