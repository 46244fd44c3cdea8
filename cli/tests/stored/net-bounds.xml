<?xml version="1.0"?>
<property-set xmlns="http://mcc.lip6.fr/">
  <property>
    <id>most</id>
    <formula><place-bound><place>full</place></place-bound></formula>
  </property>
</property-set>
