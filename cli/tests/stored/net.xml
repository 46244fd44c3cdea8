<?xml version="1.0"?>
<property-set xmlns="http://mcc.lip6.fr/">
  <property>
    <id>fills</id>
    <description>The buffer can become full.</description>
    <formula>
      <exists-path><finally>
        <integer-le>
          <integer-constant>5</integer-constant>
          <tokens-count><place>full</place></tokens-count>
        </integer-le>
      </finally></exists-path>
    </formula>
  </property>
  <property>
    <id>alive</id>
    <description>Something can always happen.</description>
    <formula>
      <all-paths><globally><negation><deadlock/></negation></globally></all-paths>
    </formula>
  </property>
</property-set>
